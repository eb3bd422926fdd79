"""Reading the tables that a command wrote."""

import csv


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def takes(output, column):
    return {row["recording"]: row[column] for row in rows(output / "tables/takes.csv")}
