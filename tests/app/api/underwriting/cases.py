QUOTE = "/v1/substandard/quote"
IMPLIED = "/v1/substandard/implied-rating"


def column(rows, name="value"):
    return [row[name] for row in rows]


def approximation(figure, name):
    return figure["approximations"][name]["value"]


def codes(answer):
    return column(answer["warnings"], "code")


def as_lien(offer):
    return {name: offer[name] for name in ("value", "years", "kind")}
