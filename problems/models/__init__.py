"""Users' models: a function in a file or a program, and the files that describe them."""
