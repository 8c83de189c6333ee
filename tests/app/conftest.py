import json

import pytest

from tests.random_policies import as_csv, as_parquet, as_workbook

BASIS = {"mortality": "ch-1968-73-male", "interest": 0.03}


@pytest.fixture(scope="session")
def upload(client):
    """`upload(content, **request)` gives the response of the file route."""

    def upload(content, accept="application/json", **request):
        return client.post(
            "/v1/portfolio/valuation/file",
            data={"request": json.dumps({"basis": BASIS, "detail": True} | request)},
            files={"file": ("book", content.encode() if isinstance(content, str) else content)},
            headers={"Accept": accept},
        )

    return upload


@pytest.fixture(params=["json", "csv", "workbook", "parquet"])
def in_each_form(request, client, upload):
    """`in_each_form(rows, **options)` gives the response to those rows, as JSON and as each kind of file."""

    def in_each_form(rows, accept="application/json", **options):
        options = {"detail": True} | options
        if request.param == "json":
            body = options | {"policies": rows}
            return client.post("/v1/portfolio/valuation", json=body, headers={"Accept": accept})
        write = {"csv": as_csv, "workbook": as_workbook, "parquet": as_parquet}[request.param]
        return upload(write(rows), accept, **options)

    return in_each_form


@pytest.fixture(scope="session")
def valued(upload):
    def valued(content, **request):
        response = upload(content, **request)
        assert response.status_code == 200, response.text
        return response.json()

    return valued


@pytest.fixture(scope="session")
def refusal(upload):
    """The errors of a file that must get a 422."""

    def refusal(content, **request):
        response = upload(content, **request)
        assert response.status_code == 422, response.text
        return response.json()["errors"]

    return refusal
