"""The demo's queue of jobs."""

import threading

import pytest

from support import wait_for
from texengine import Progress, TexengineError, TexengineWarning
from texengine.demo import job
from texengine.errors import collected_notes, note


def new_job(is_abandoned=False):
    return job.Job(lambda: None, lambda: is_abandoned)


def test_jobs_know_their_place_in_a_queue_of_limited_length(monkeypatch):
    monkeypatch.setattr(job, "MAX_WAITING", 2)
    release, ran = threading.Event(), []
    first, second, third, fourth = (new_job() for _ in range(4))
    try:
        for each in (first, second, third):
            each.start(lambda each=each: (release.wait(10), ran.append(each)))
        with pytest.raises(TexengineError, match="try again"):
            fourth.start(print)
        assert "2 jobs are ahead" in third.status
        second.stop()
        assert "1 job is ahead" in third.status
    finally:
        release.set()
    wait_for(lambda: third in ran, 10)
    assert ran == [first, third]


def test_an_abandoned_job_goes_on_until_someone_waits_for_it():
    release, abandoned = threading.Event(), new_job(is_abandoned=True)
    try:
        abandoned.start(lambda: release.wait(10))
        abandoned.report(Progress("working", 0.5))
        new_job().start(list)
        with pytest.raises(job.Stopped):
            abandoned.report(Progress("working", 0.6))
    finally:
        release.set()


def test_notes_are_collected_from_their_own_thread_alone():
    notes = []
    with pytest.warns(TexengineWarning, match="theirs"), collected_notes(notes):
        note("mine")
        (other := threading.Thread(target=note, args=("theirs",))).start()
        other.join()
    assert notes == ["mine"]


def test_a_job_gives_the_gpus_memory_back(monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(job, "release_gpu_memory", released.set)
    new_job().start(list)
    assert released.wait(10)
