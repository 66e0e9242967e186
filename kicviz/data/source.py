"""The table behind a data set."""

from dataclasses import dataclass

from kicviz.data.files.choices import Choices
from kicviz.data.files.coding import Coding
from kicviz.data.files.columns import Column
from kicviz.data.files.roles import Roles
from kicviz.data.files.table import Table


@dataclass(frozen=True, eq=False)
class Source:
    """How a data set was made of a table.

    Attributes
    ----------
    codings : the columns behind the features, in order.
    context : the categories and dates that are no features, but that a method may take.
    unused : why each column that is neither a feature nor the label is not.
    """

    table: Table
    roles: Roles
    choices: Choices
    codings: tuple[Coding, ...]
    context: tuple[Column, ...]
    unused: dict[str, str]
