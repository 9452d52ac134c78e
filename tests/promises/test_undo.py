"""An undone edit is as if it had never been made."""

import re

import netdb
from netdb import NetdbError
from tests.promises.line_coder import line_step
from tests.promises.model import Model
from tests.promises.session import Session, allow_far_crossings, assert_cache_is_fresh, fingerprints, roads_only
from tests.seeds import seeds


def exported(db, folder):
    netdb.export(db, "csv", folder, 2040)
    return {file.name: file.read_bytes() for file in folder.glob("*.csv")}


@seeds(2)
def test_undoing_everything_gives_back_the_first_export(town, tmp_path, seed):
    allow_far_crossings(town)
    first = exported(town, tmp_path / "first")
    session, before = Session(town, seed + 3000), {}
    for _ in range(35):
        of_line = len(session.model.phases) > 3 and session.random.random() < 0.3
        step = line_step(session)[0] if of_line else session.any_step()
        print(step)
        networks = fingerprints(town, ["plan"])
        try:
            edit = step.run(town)
        except NetdbError:
            continue
        session.record(edit, step, step.means(session.model) or [])
        if edit:
            before[edit] = networks
    assert exported(town, tmp_path / "edited") != first
    town.checkout()
    for edit in reversed(before):
        assert netdb.undo(town)["edit"] == edit
        assert fingerprints(town, ["plan"]) == before[edit]
    assert exported(town, tmp_path / "last") == first
    assert_cache_is_fresh(town)


@seeds(2)
def test_any_one_edit_is_undone_or_the_later_ones_that_rest_on_it_are_named(new_db, seed):
    session = Session(db := new_db(fill=roads_only), seed + 4000)
    for number in range(50):
        session.take(session.any_step())
        if number < 15 or session.random.random() < 0.5:
            continue
        edits = [edit for edit, _, _ in session.done if edit]
        edit = session.random.choice(edits)
        print("undo", edit, [step for number, step, _ in session.done if number == edit])
        db.checkout()
        try:
            netdb.undo(db, edit)
        except NetdbError as refusal:
            named = {int(number) for number in re.findall(r"[:,] (\d+) \(", refusal.problem)}
            assert named and named <= {later for later in edits if later > edit}, refusal
            continue
        # A step that changed nothing, such as a scenario's second wish for the same, has nothing to outlast the first.
        session.done = [done for done in session.done if done[0] not in (edit, None)]
        session.model = Model().after([fact for _, _, facts in session.done for fact in facts])
        session.assert_network(2040, session.random.choice(list(session.model.parents)))
    session.assert_all_networks()
    assert_cache_is_fresh(db)


def test_a_toll_falls_on_the_same_piece_after_a_split_is_undone_and_made_again(town):
    town.checkout("base")
    town.rows("UPDATE net.link SET toll = 50 WHERE (a, b) = (20001, 20002)")
    tolls = []
    for n in (21000, 21001):
        town.value("SELECT net.split_link(20001, 20002, 0.5, %s)", [n])
        tolls.append(town.value("SELECT toll FROM net.link WHERE (a, b) = (%s, 20002)", [n]))
        netdb.undo(town)
    assert tolls == [50, 50]
