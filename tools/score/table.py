"""Tables of figures, and their form in the manual."""

from dataclasses import dataclass, field

# A row's figures, by the heading of their column.
Figures = dict[str, float]

# The format of each column that is not a ratio with two decimals.
FORMATS = {
    "Found": ".0%",
    "F1": ".3f",
    "Kept": ".1%",
    "ICA chose nothing": ".0f",
    "Tried": ".0f",
    "Changed": ".0f",
    "Stray events": ".0f",
}


@dataclass
class Table:
    """Named rows of figures. A row need not have a figure in every column."""

    title: str
    # The heading above the rows' names.
    subject: str
    rows: dict[str, Figures] = field(default_factory=dict)

    def markdown(self) -> str:
        columns = list(dict.fromkeys(column for figures in self.rows.values() for column in figures))
        lines = [line([self.subject, *columns]), "|---" * (1 + len(columns)) + "|"]
        for name, figures in self.rows.items():
            lines.append(line([name, *(cell(figures, column) for column in columns)]))
        return "\n".join(lines)


def line(cells: list[str]) -> str:
    return "| " + " | ".join(cells) + " |"


def cell(figures: Figures, column: str) -> str:
    if column not in figures:
        return ""
    # Exactly no error is worth telling apart from one that rounds to 0.00.
    if figures[column] == 0:
        return "0"
    return format(figures[column], FORMATS.get(column, ".2f"))
