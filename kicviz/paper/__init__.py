"""The paper's benchmark: its cells, their files, and the comparison with the published table."""
