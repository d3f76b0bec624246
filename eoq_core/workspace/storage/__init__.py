"""The files of a workspace, and the records in them."""
