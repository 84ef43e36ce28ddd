from tests.store import ordeals


def test_a_kill_leaves_the_state_before_or_after(tmp_path):
    assert ordeals.kills(tmp_path, 3).total() == 3 * len(ordeals.CHANGES)


def test_damage_gives_the_right_answer_or_an_error(tmp_path):
    assert ordeals.damages(tmp_path, 40).keys() == {"right", "refused"}


def test_readers_see_only_whole_commits(tmp_path):
    reads, commits = ordeals.crowd(tmp_path, 3, 2, 2)
    assert min(reads, commits) >= 2
