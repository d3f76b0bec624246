"""The public API, which `eoq_core` exports and every command calls."""
