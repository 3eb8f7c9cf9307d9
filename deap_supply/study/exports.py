"""A study as files to hand on."""

from pathlib import Path

from deap_supply.report.summary import Block
from deap_supply.solving.result import PAGE, PICTURE_FORMATS
from deap_supply.study.analysis import Analysis
from deap_supply.study.runs import frame_columns
from deap_supply.study.views import summarise, summary_block
from deap_supply.tables.formats.book import PARAMETERS
from deap_supply.tables.formats.csv_folder import write_table
from deap_supply.tables.formats.files import TABLE_FORMATS, check_target, format_of, staged, write_tables
from deap_supply.tables.formats.memory import name_value_columns

_ALL_ROWS = 100_000
_LATEX = {sign: "\\" + sign for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
}


def save(study: Analysis, path: Path) -> None:
    check_target(path, (*TABLE_FORMATS, ".csv", ".tex", PAGE, *PICTURE_FORMATS))
    ending = format_of(path)
    if ending in TABLE_FORMATS:
        sheets = {name: frame_columns(frame) for name, frame in study.tables.items()}
        about = name_value_columns({"format": study.format, **study.design["budget"]})
        write_tables(path, study.to_dict(), sheets | {PARAMETERS: about})
        return
    with staged(path) as draft:
        if ending == ".csv":
            write_table(draft, frame_columns(study.runs))
        elif ending == ".tex":
            draft.write_text(latex(summary_block(study, _ALL_ROWS)), encoding="utf-8")
        else:
            from deap_supply.report import page, plots
            from deap_supply.study.plots import draw, panels

            if ending == PAGE:
                draft.write_text(page.study_page(summarise(study, _ALL_ROWS), panels(study)), encoding="utf-8")
            else:
                plots.save(draw(plots.NotebookFigure(), study, ()), draft)


def save_all(study: Analysis, folder: Path) -> None:
    """Into the study's own folder."""
    for name, frame in study.tables.items():
        with staged(folder / f"{name}.csv") as draft:
            write_table(draft, frame_columns(frame))
    for name in ("summary.tex", "study.xlsx", "study.html"):
        save(study, folder / name)


def latex(table: Block) -> str:
    """A `tabular` for the package booktabs."""
    header, *rows = (
        " & ".join(cell.translate(str.maketrans(_LATEX)) for cell in row) + r" \\"
        for row in [table.header, *table.rows]
    )
    start = r"\begin{tabular}{" + "".join("r" if is_number else "l" for is_number in table.numeric) + "}"
    return "\n".join(
        [f"% {table.title}", start, r"\toprule", header, r"\midrule", *rows, r"\bottomrule", "\\end{tabular}\n"]
    )
