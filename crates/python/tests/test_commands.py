"""Each function gives what the command does, with types, and survives pickling."""

import dataclasses
import pickle
import subprocess
from pathlib import Path

import pytest
from conftest import COMMAND

import parsched

LINE = "fixtures/lines/example.csv"
SHOP = "fixtures/cells/paint-shop.csv"
CNC = "fixtures/sheets/cnc.xlsx"
NET = "fixtures/nets/repair.ron"
ORDERS = "fixtures/demand/orders.csv"

CALLS = [
    ("optimize", LINE, {"events": 1e5}, "--events 1e5"),
    ("optimize", CNC, {"events": 3e5, "seed": 4}, "--events 3e5 --seed 4"),
    ("optimize", SHOP, {"events": 2e5, "rules": 2, "wip": 6}, "--events 2e5 --rules 2 --wip 6"),
    ("optimize", "fixtures/sheets/pcb.xlsx", {"events": 5e5}, "--events 5e5"),
    ("optimize", "fixtures/nets/oven.ron", {"method": "exact"}, "--method exact"),
    ("evaluate", LINE, {"policy": "optimal", "wait": "allowed"}, "--policy optimal --wait allowed"),
    ("evaluate", ORDERS, {"policy": "fifo", "events": 1e5}, "--policy fifo --events 1e5"),
    ("evaluate", NET, {}, ""),
    ("check", CNC, {"count": True}, "--count"),
    ("check", NET, {}, ""),
    ("states", LINE, {"wip": 3}, "--wip 3"),
    ("explain", LINE, {}, ""),
    ("explain", LINE, {"marking": {"p1": 1, "p4": 1}}, "--marking p1=1,p4=1"),
    ("convert", LINE, {"output": "net.ron", "net": True}, "-o net.ron --net"),
    ("sweep", LINE, {}, ""),
    ("sweep", NET, {"vary": {"crew": "1..3"}}, "--vary crew=1..3"),
    ("size", LINE, {"total": 3}, "--total 3"),
]


def as_json(value):
    """The typed fields of a result in the form of its JSON."""
    if dataclasses.is_dataclass(value):
        fields = (field.name for field in dataclasses.fields(value) if field.name != "_forms")
        return {name: as_json(getattr(value, name)) for name in fields}
    if isinstance(value, dict):
        return {key: as_json(item) for key, item in value.items()}
    return [as_json(item) for item in value] if isinstance(value, list) else value


@pytest.mark.parametrize(("name", "path", "keywords", "flags"), CALLS)
def test_a_function_agrees_with_its_command(command, name, path, keywords, flags):
    model = pickle.loads(pickle.dumps(parsched.load(path)))
    result = getattr(parsched, name)(model, **keywords)
    expected = command(name, path, *flags.split())
    assert result.to_dict() == expected
    assert {**as_json(result), "policy": None} == {**expected, "policy": None}
    copy = pickle.loads(pickle.dumps(result))
    assert (copy, str(copy)) == (result, str(result))


def test_a_policy_is_saved_shown_measured_and_run(command):
    model = parsched.load(LINE)
    result = pickle.loads(pickle.dumps(parsched.optimize(model, events=1e5)))
    assert result.reward.lower <= 0.48 <= result.reward.upper
    result.policy.save("policy.ron")
    policy = parsched.load_policy("policy.ron")
    assert policy == result.policy
    assert parsched.evaluate(model, policy).reward.value == pytest.approx(0.48)
    assert parsched.optimize(model, start=policy, events=1e5).rules == result.rules
    assert parsched.cards(policy, "cards.html").to_dict() == command("cards", "policy.ron")
    assert "At WS1" in str(policy) and "WS1" in Path("cards.html").read_text(encoding="utf-8")

    controller = parsched.Controller(policy)
    decision = controller.decide({"jobs": {"stage 2": {"waiting": 1}}})
    assert {action["text"] for action in decision.actions} == {"start stage 2", "load a job"}
    with pytest.raises(parsched.InputError, match="stage 9"):
        controller.decide({"jobs": {"stage 9": {"waiting": 1}}})


def test_tables_and_the_report_carry_the_caveats():
    result = parsched.optimize(parsched.load(LINE, set={"WS2.slots": 3}), events=1e5)
    stations = result.to_frame()
    assert list(stations.index) == ["WS1", "WS2"]
    assert list(stations.sum(axis=1)) == pytest.approx([1, 1])
    assert stations.attrs["changes"] == ["The `slots` of `WS2` is set to 3."]
    assert result.to_frame("baselines").loc["lbfs", "reward"] == result.baselines["lbfs"].value
    shown = pickle.loads(pickle.dumps(result))._repr_html_()
    assert shown.startswith("<iframe") and "is set to 3" in shown and "<style>" not in shown
    assert result.report("report.html") == Path("report.html").read_text(encoding="utf-8")


def test_pictures_and_templates_are_written_and_replace_no_input():
    parsched.template("line.csv")
    model = parsched.load("line.csv")
    parsched.states(parsched.load(LINE), picture="states.svg")
    parsched.explain(parsched.load(LINE), "p1=1,p4=1", picture="reach.dot")
    assert b"<svg" in Path("states.svg").read_bytes()
    assert b"digraph" in Path("reach.dot").read_bytes()
    with pytest.raises(FileExistsError):
        parsched.template("line.csv")
    with pytest.raises(parsched.UsageError, match="replace the model"):
        parsched.sweep(model, output="./line.csv")


@pytest.mark.parametrize(
    ("keywords", "kind", "cause"),
    [
        ({"secnds": 3}, TypeError, "secnds"),
        ({"seconds": -1}, parsched.UsageError, "`seconds` must be above 0"),
        ({"seconds": float("nan")}, parsched.UsageError, "`seconds`"),
        ({"events": 1.5}, parsched.UsageError, "whole number"),
        ({"method": "guess"}, parsched.UsageError, "'simulate'"),
        ({"wip": 0}, parsched.UsageError, "--wip"),
        ({"threads": 0}, parsched.UsageError, "`threads`"),
        ({"method": "exact", "max_states": 3}, parsched.TooLargeError, "--max-states"),
    ],
)
def test_wrong_arguments_are_refused(keywords, kind, cause):
    with pytest.raises(kind, match=cause) as raised:
        parsched.optimize(parsched.load(LINE), **keywords)
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


def test_warnings_are_raised_where_the_user_called():
    with pytest.warns(parsched.ModelWarning, match="unlimited") as raised:
        parsched.check(parsched.load("fixtures/sheets/pcb.xlsx"))
    assert raised[0].filename == __file__


def test_the_command_has_its_exit_status():
    for arguments, status in [(["check", "none.csv"], 1), (["check"], 2), (["--version"], 0)]:
        assert subprocess.call([COMMAND, *arguments]) == status
