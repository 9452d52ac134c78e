"""Shows and edits what a network holds. An edit goes to the project that `Database.checkout` has chosen."""
