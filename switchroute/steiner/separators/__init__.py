"""The inequalities of the directed cut relaxation, one class a file."""
