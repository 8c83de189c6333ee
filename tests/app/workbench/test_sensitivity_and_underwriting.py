"""The views Sensitivity and Underwriting, against the API."""

import re

from playwright.sync_api import expect

from tests.app.workbench.bench import assert_column, assert_download, column, columns_of, shows, wait_for

MONEY = "(currency units)"
RATED = {
    "basis": {"mortality": "ch-1998-2003-male", "interest": 0.025},
    "policy": {"product": "endowment", "age": 45, "term": 20, "sum_insured": 200_000},
    "rating": {"extra_mortality": 1.5, "grading_years": 10},
}


def scenario(bench, *changes):
    return bench.api(
        "/v1/sensitivity",
        basis={"mortality": "ch-1968-73-male", "interest": 0.03},
        policy={"product": "endowment", "age": 40, "term": 25, "sum_insured": 100_000},
        scenarios=[{"name": "changed", "changes": changes}],
    )["scenarios"][0]


def shifted(bench, by):
    return scenario(bench, {"kind": "interest_shift", "by": by}, {"kind": "q_multiple", "factor": 1.2})


def pages(bench, paper):
    return len(re.findall(rb"/Type\s*/Page\b", bench.page.pdf(format=paper)))


def test_sensitivity_shows_the_change_and_its_causes(bench):
    changed = shifted(bench.open("sensitivity"), -0.01)
    assert shows(bench.figure("Changed premium"), changed["net_premium"])
    assert shows(bench.figure("Due to interest"), changed["premium_change"]["interest"])
    rows = changed["schedule"]
    assert_download(bench.csv("Base and changed reserve")[f"Changed {MONEY}"], column(rows, "net_reserve"))
    critical = bench.csv("Critical function")[f"Critical function {MONEY}"]
    assert_download(critical, column(rows[:-1], "critical_function"))
    parts = changed["premium_change_by_year"]
    most = sorted(range(25), key=lambda t: -abs(parts["interest"][t] + parts["mortality"][t]))[:8]
    assert_column(bench.table("The years that matter most")["Policy year"], most)

    bench.page.get_by_role("button", name="Five bad years").click()
    moser = scenario(bench.settled(), {"kind": "q_multiple", "factor": 2, "from_age": 50, "to_age": 54})
    expect(bench.card("Difference in reserve")).to_contain_text(f"at duration {moser['sign_changes'][0]}.")
    assert "moser" in column(moser["findings"], "rule")
    assert bench.card("Findings").locator("li p").all_inner_texts() == column(moser["findings"], "detail")

    # Gruner's printed bounds, for 3 % and 35 years.
    assert (bench.figure("Simple bound"), bench.figure("Sharp bound")) == ("12,931.98", "12,744.19")
    basis = {"mortality": "ch-1968-73-male", "interest": 0.03}
    rising = bench.api("/v1/bounds/increasing-endowment", basis=basis, age=30, term=35, sum_insured=100_000)
    band = bench.csv("Reserve within Gruner’s band")
    assert_download(band[f"Reserve {MONEY}"], column(rising["schedule"], "net_reserve"))
    assert_download(band[f"Lower edge {MONEY}"], column(rising["schedule"], "lowest_reserve"))


def test_a_moving_slider_redraws_and_a_late_answer_is_never_shown(bench):
    page, held = bench.open("sensitivity").page, []
    page.route("**/v1/sensitivity", lambda route: held.append(route))
    slider = page.get_by_role("slider", name="Change of interest")

    def move():
        count = len(held)
        slider.press("ArrowRight")
        wait_for(page, lambda: len(held) > count)
        return held[-1]

    first, second = move(), move()
    first.continue_()
    premium = shifted(bench, -0.0095)["net_premium"]
    wait_for(page, lambda: shows(bench.figure("Changed premium"), premium))
    expect(page.locator("#change")).to_have_attribute("data-state", "busy")

    late = second.fetch()
    move().continue_()
    bench.settled()
    second.fulfill(response=late)
    bench.enter("Final sum", "1")  # a round trip, in which the late answer could arrive
    assert bench.field("Change of interest").input_value() == "-0.85"
    assert shows(bench.figure("Changed premium"), shifted(bench, -0.0085)["net_premium"])


def test_the_offers_stand_side_by_side(bench):
    quote = bench.open("underwriting").api("/v1/substandard/quote", **RATED)
    extra, lien, older = (bench.card(title) for title in ("Extra premium", "Lien", "Age rate-up"))
    assert shows(bench.figure("Extra premium", extra), quote["level_extra"]["value"])
    assert shows(bench.figure("To pay, first year", extra), quote["payments"][0]["total_with_level_extra"])
    assert shows(lien.locator("p.figure").inner_text(), quote["lien"]["value"])
    assert shows(bench.figure("Premium", older), quote["age_rate_up_offer"]["premium"])
    expect(older).to_contain_text(f"+{quote['age_rate_up']} years")
    assert_column(bench.table("Year by year")["Benefit, linear lien"], quote["lien"]["benefits"])
    near = quote["lien"]["approximations"]
    errors = [None, near["jecklin"]["error"], near["simple"]["error"]]
    assert_column(bench.table("Approximations of the lien")["Error (%)"][:3], errors, 100)

    short = bench.enter("Lien lasts", "2").api("/v1/substandard/quote", **RATED, lien_years=2)
    expect(lien).to_contain_text("No offer")
    expect(lien).to_contain_text(f"The shortest that can lasts {short['lien']['shortest']['years']} years")


def test_jecklins_diagrams(bench):
    bench.open("underwriting")
    case = {"basis": RATED["basis"], "policy": {"product": "endowment", "age": 40, "term": 20}}
    quote = bench.api("/v1/substandard/quote", **case, rating={"extra_mortality": 1, "grading_years": 4})
    liens = bench.csv("1. The lien by its length")
    at = {int(length): index for index, length in enumerate(liens["Length m (years)"])}
    assert_download([liens["n = 20 (%)"][at[4]]], [quote["lien"]["value"]], 100)
    # The paper's special cases: its lien is the simple rule's at m = 1 and m = n/2.
    assert_download([liens["n = 20, Jecklin (%)"][at[m]] for m in (1, 10)], [50, 50])
    benefits = bench.csv("2. The benefit that pays for itself")
    assert_download(benefits["m = 4 (%)"], column(quote["yearly_benefit"], "value"), 100)
    implied = bench.api("/v1/substandard/implied-rating", **case, lien={"value": 0.5, "years": 10})
    ratings = bench.csv("3. The rating that a lien pays for")
    assert_download(ratings["m = 10 (%)"][:10], column(implied["extra_mortality_by_year"], "value"), 100)
    assert_download(ratings["m = 20, Jecklin (%)"], [100] * 20)


def test_the_longest_quote_prints_gross_on_one_page(bench):
    bench.open(
        "underwriting?product=whole_life&age=20&table=ch-1968-73-male&rated_by=letter&course=permanent"
        "&lien_years=76&flat_extra=2.5&flat_extra_years=3&acquisition=3&collection=4&reference=<b>A-17</b>"
    )
    expenses = {"first_year": {"of_sum": 0.03}, "renewal": {"of_premium": 0.04}}
    gross = bench.api(
        "/v1/substandard/quote",
        basis={"mortality": "ch-1968-73-male", "interest": 0.025, "expenses": expenses},
        policy={"product": "whole_life", "age": 20, "sum_insured": 200_000},
        rating={"table": "D", "flat_extra": {"per_mille": 2.5, "years": 3}},
        lien_years=76,
    )["gross"]
    assert (pages(bench, "A4"), pages(bench, "Letter")) == (1, 1)
    bench.page.emulate_media(media="print")
    quote = bench.page.locator(".quote")
    assert (
        bench.page.locator("body").inner_text().strip().removeprefix("Underwriting").strip()
        == quote.inner_text()
    )
    expect(quote).to_contain_text("<b>A-17</b>")
    to_pay = bench.figure("To pay, first year", quote.get_by_role("region", name="Extra premium"))
    assert shows(to_pay, gross["payments"][0]["total_with_level_extra"])
    table = columns_of(quote.locator("table"))
    years = [int(text.partition("–")[0]) - 1 for text in table["Year of cover"]]
    assert_column(table["Lien: benefit"], [gross["lien"]["benefits"][t] for t in years])

    bench.page.emulate_media(media="screen")
    bench.enter("Entry age", "twenty").page.emulate_media(media="print")
    expect(quote).to_be_hidden()
