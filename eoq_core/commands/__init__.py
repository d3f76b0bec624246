"""The subcommands of `eoq`. Each imports its libraries late, so that help is quick."""
