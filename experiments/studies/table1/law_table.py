"""The fitted laws, written for readers."""

import pandas as pd

from experiments.analysis.runs import describe
from experiments.analysis.wording import extent, number, size
from experiments.report.cells import UNCERTAIN_EXPONENTS, exponent_text, is_informative, records
from experiments.report.tables import ReportTable


def law_table(laws: pd.DataFrame) -> ReportTable:
    rows = [
        {
            "Setting": describe(law),
            "Against": law["baseline"],
            "Lead": f"{law['factor']}-fold",
            "Basis": law["basis"],
            "p_max": extent([law["p_low"], law["p_high"]], size),
            "Exponent": exponent_text(law),
            "Constant": number(law["constant"]),
            "By our bound": number(law["proven_exponent"], 3),
            "By the paper's": number(law["paper_exponent"], 3),
        }
        for law in filter(is_informative, records(laws))
    ]
    caption = (
        "The lead begins at n = constant times p_max^exponent, with the exponent's 95% interval. Beside it "
        "are the exponents of the tie by the bound that we prove, and by the paper's bound for its own "
        f"algorithm. {UNCERTAIN_EXPONENTS}"
    )
    return ReportTable("laws", caption, pd.DataFrame(rows))
