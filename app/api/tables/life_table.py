"""The request and answer of /v1/tables/values."""

from typing import Annotated

from pydantic import Field
from typing_extensions import TypedDict

from thiele.app.api.answers import Answer, meta_of, rows, warnings_of
from thiele.app.inputs.base import Age, CalendarYear, Model, with_example
from thiele.app.inputs.basis import BasisSpec
from thiele.core.basis.basis import Basis
from thiele.core.classical.commutation import LifeTable


class TableValuesRequest(Model):
    """The rows follow one life, so curves and changes by policy year count from the first row."""

    model_config = with_example(basis={"mortality": "sult", "interest": 0.05}, entry_age=60)

    basis: BasisSpec
    entry_age: Age | None = Field(
        None,
        description="The first row's age, and the age of selection. By default the rows begin at the table's "
        "first age, and a select table gives its ultimate rates.",
    )
    entry_year: CalendarYear | None = Field(
        None, description="The first row's calendar year, for generational mortality."
    )


class LifeTableRow(TypedDict):
    """One age x."""

    age: Annotated[int, Field(description="In whole years.")]
    qx: Annotated[float, Field(description="The probability of dying within the year, after all changes.")]
    lx: Annotated[float, Field(description="The survivors, of 100,000 in the first row.")]
    dx: Annotated[float, Field(description="The deaths within the year.")]
    life_expectancy: Annotated[float, Field(description="The complete one: the curtate one plus ½.")]
    curtate_life_expectancy: Annotated[float, Field(description="The whole years still to be lived.")]
    annuity: Annotated[float, Field(description="ä: the value of 1 a year in advance, for life.")]
    insurance: Annotated[float, Field(description="A: the value of 1 at the end of the year of death.")]
    commutation_d: Annotated[float, Field(description="D = v^x·l.")]
    commutation_n: Annotated[float, Field(description="N, the sum of D from x on.")]
    commutation_s: Annotated[float, Field(description="S, the sum of N from x on.")]
    commutation_c: Annotated[float, Field(description="C = v^(x+1)·d.")]
    commutation_m: Annotated[float, Field(description="M, the sum of C from x on.")]
    commutation_r: Annotated[float, Field(description="R, the sum of M from x on.")]


class TableValuesAnswer(Answer):
    rows: Annotated[list[LifeTableRow], Field(description="By age, to the one where q = 1.")]


def table_values_answer(table: LifeTable, basis: Basis) -> TableValuesAnswer:
    commutation = {f"commutation_{name}": column for name, column in table.commutation_columns().items()}
    return {
        "rows": rows(
            {
                "age": range(table.min_age, table.min_age + len(table.qx)),
                "qx": table.qx,
                "lx": table.lx,
                "dx": table.lx * table.qx,
                "life_expectancy": table.curtate_expectancy + 0.5,
                "curtate_life_expectancy": table.curtate_expectancy,
                "annuity": table.annuity,
                "insurance": table.insurance,
                **commutation,
            }
        ),
        "warnings": warnings_of(table.notices),
        "meta": meta_of(basis),
    }
