import json

from support import command

from cosim.analyses import published
from cosim.hra import cream


def test_every_published_value_agrees_or_differs_for_a_stated_reason():
    result = command("validate", "--json")
    values = json.loads(result.stdout)["values"]
    assert result.exit_code == 0
    assert len({value["source"] for value in values}) == 9
    assert [bool(value["note"]) for value in values if value["status"] != "agrees"] == [True] * 10


def test_a_wrong_table_is_a_mismatch(monkeypatch):
    monkeypatch.setattr(published, "SOURCES", dict(list(published.SOURCES.items())[:1]))
    monkeypatch.setitem(cream.FAILURES, "E1", cream.FAILURES["E1"]._replace(nominal=0.004))
    result = command("validate")
    assert (result.exit_code, "2 do not match" in result.stdout) == (1, True)
