import threading

import pytest

import quakeloss
from quakeloss.core.base.progress import Progress
from quakeloss.core.base.workers import on_threads, stop_if_abandoned
from support import mentions, refused


def test_the_number_of_threads_changes_no_digit(town):
    town.run(threads=1)
    alone = town.written(), town.layer("buildings")
    town.run(threads=5)
    assert town.layer("buildings") == alone[1]
    assert {**town.written(), "results.gpkg": None} == {**alone[0], "results.gpkg": None}


def test_a_finer_setting_reports_a_smaller_error_which_covers_the_change(town):
    draft, standard, fine = (town.run(accuracy=accuracy) for accuracy in ("draft", "standard", "fine"))
    for key in ("aal", "pml"):
        assert draft["numerical_error"][key] > standard["numerical_error"][key] > fine["numerical_error"][key] > 0
    for run in (draft, standard):
        assert 0 < abs(run["aal"] / fine["aal"] - 1) < 2 * run["numerical_error"]["aal"]


def test_the_accuracy_is_a_study_key_which_an_argument_replaces(town):
    town.keys["risk.accuracy"] = "draft"
    own, replaced = town.run(), town.run(accuracy="standard")
    assert [run["settings"]["risk"]["accuracy"] for run in (own, replaced)] == ["draft", "standard"]
    assert own["aal"] != replaced["aal"] == town.without("risk.accuracy").run()["aal"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"accuracy": "best"}, ["'best'", '"draft" or "standard" or "fine"']),
        ({"threads": 0}, ["threads is 0", "whole number"]),
        ({"threads": 2, "scheduler": "any"}, ["Both threads and a scheduler"]),
    ],
)
def test_refusals(town, options, words):
    assert mentions(refused(town.run, **options), *words)
    assert not town.out.exists()


def test_results_keep_the_order_of_their_items():
    second_is_done = threading.Event()

    def task(shared, item):
        assert item or second_is_done.wait(60)
        second_is_done.set()
        return shared + item

    with on_threads(2) as workers:
        assert list(workers.map(task, 10, range(30), Progress())) == list(range(10, 40))


def test_cancelling_stops_a_task_that_is_under_way():
    started, stopped = threading.Event(), threading.Event()

    def endless(shared, item):
        started.set()
        try:
            for _ in range(6000):
                stop_if_abandoned()
                stopped.wait(0.01)
        except quakeloss.Cancelled:
            stopped.set()

    def cancel(done, step):
        if started.is_set():
            raise quakeloss.Cancelled

    with pytest.raises(quakeloss.Cancelled), on_threads(1) as workers:
        list(workers.map(endless, None, [0], Progress(cancel)))
    assert stopped.is_set()
