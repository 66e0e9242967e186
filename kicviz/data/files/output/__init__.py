"""One writer for each format of output. ``writing.open_writer`` chooses among them."""
