"""Small workbooks and CSV folders, written from text with a line for each row."""

import warnings

import openpyxl

import deap_supply


def rows_of(text):
    return [line.strip().split(",") for line in text.replace(" | ", "\n").splitlines()]


def as_csv(path, sheets):
    path.mkdir(exist_ok=True)
    for name, text in sheets.items():
        (path / f"{name}.csv").write_text("\n".join(map(",".join, rows_of(text))), encoding="utf-8")
    return path


def as_workbook(path, sheets):
    workbook = openpyxl.Workbook()
    for name, text in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows_of(text):
            sheet.append([float(cell) if cell.replace(".", "", 1).isdigit() else cell or None for cell in row])
    workbook.save(path.with_suffix(".xlsx"))
    return path.with_suffix(".xlsx")


def quietly(source, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", deap_supply.InputWarning)
        return deap_supply.load(source, **options)


def unused(problem):
    return [note.found for note in problem.reading if note.read_as == "not used"]
