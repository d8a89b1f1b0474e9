"""The open project: its history, its file, its recovery copy, and the threads that solve it."""
