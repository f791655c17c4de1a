"""Tables as text for a spreadsheet."""

import pandas as pd


def spreadsheet_text(table: pd.DataFrame) -> str:
    """CSV in which an apostrophe precedes any text that a spreadsheet would run as a formula."""

    def inert(value: object) -> object:
        runs = isinstance(value, str) and value.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r", "\n"))
        return f"'{value}" if runs else value

    table = table.rename(index=inert, columns=inert).rename_axis(index=inert)
    for name, dtype in table.dtypes.items():
        if not pd.api.types.is_numeric_dtype(dtype):
            table[name] = table[name].astype(object).map(inert)
    return table.to_csv(lineterminator="\r\n")
