"""Tables as pandas DataFrames. pandas is optional, so it is imported only to make one."""

import sys
from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Any

from prpsp.formats.table_reader import check_cell_count
from prpsp.formats.text import cell_text


def is_frame(value: object) -> bool:
    """Return whether a value is a DataFrame. There can be none unless pandas has been imported."""
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def grid_of(frame: Any) -> list[list[str]]:
    """Return a DataFrame as rows of cells under its titles. Its index is a column, unless it only counts the rows."""
    check_cell_count(frame.size)
    has_titles = frame.columns.dtype.kind != "i"
    if any(frame.index.names) or frame.index.dtype.kind != "i":
        frame = frame.reset_index(names=[name or "" for name in frame.index.names], allow_duplicates=True)
    # pandas has made up "Unnamed: 3" for a column that had no title.
    titles = [
        " ".join(map(str, title)).strip() if isinstance(title, tuple) else _text(title) for title in frame.columns
    ]
    header = ["" if title.startswith("Unnamed: ") else title for title in titles]
    rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    return [header if has_titles else [], *([_text(value) for value in row] for row in rows)]


def _text(value: Any) -> str:
    """Return a DataFrame's value as text. Unlike in a workbook, a time span is meant as one."""
    if isinstance(value, timedelta):
        return f"{cell_text(value / timedelta(days=1))} days"
    return cell_text(value.tolist() if hasattr(value, "tolist") else value)


def frame_of(titles: Sequence[Any], rows: Iterable[Sequence[Any]]) -> Any:
    """Return rows as a DataFrame, or raise an ImportError that says how to get pandas."""
    try:
        import pandas
    except ImportError:
        raise ImportError("to_pandas needs pandas, which prpsp does not install. Run: pip install pandas") from None
    return pandas.DataFrame(list(rows), columns=list(titles))
