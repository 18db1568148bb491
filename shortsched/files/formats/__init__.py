"""One module or folder for each format of a file of jobs. `files/reader.py` chooses among them."""
