"""The largest files that are read, checked before the work is done wherever the format allows."""

from kicviz.errors import KicvizError

MB = 2**20

MAX_BYTES = 500 * MB
MAX_UNPACKED_BYTES = 1000 * MB
MAX_ROWS = 5_000_000
MAX_COLUMNS = 50_000
MAX_CELLS = 250_000_000
MAX_SHEET_CELLS = 30_000_000  # A workbook's cells each pass through a Python object.


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise KicvizError(f"The file has {size / MB:,.0f} MB; the limit is {MAX_BYTES // MB:,} MB.")


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise unpacks_too_far()


def unpacks_too_far() -> KicvizError:
    return KicvizError(
        f"The file unpacks to more than the limit of {MAX_UNPACKED_BYTES // MB:,} MB."
    )


def check_shape(rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise KicvizError(f"The file has more than the limit of {MAX_ROWS:,} rows.")
    if columns > MAX_COLUMNS:
        raise KicvizError(f"The file has {columns:,} columns; the limit is {MAX_COLUMNS:,}.")
    if rows * columns > MAX_CELLS:
        raise KicvizError(
            f"The file has {rows:,} rows of {columns:,} columns; the limit is {MAX_CELLS:,} cells."
        )


def check_sheet(rows: int, columns: int, other_cells: int = 0) -> None:
    """``other_cells`` are those of sheets that are held in memory along with this one."""
    if rows * columns + other_cells > MAX_SHEET_CELLS:
        beside = f", beside {other_cells:,} cells in others" if other_cells else ""
        raise KicvizError(
            f"A sheet spans {rows:,} rows and {columns:,} columns{beside}; the limit for a "
            f"workbook is {MAX_SHEET_CELLS:,} cells. Delete any far-off cells, or save it as CSV."
        )
