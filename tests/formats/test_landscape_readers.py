import pytest

from tests.formats.samples import question, reading, refusal
from tests.reference import brute_force


def test_satlibs_trailer_is_no_clause():
    problem = reading("p cnf 2 1 / 1 2 0 / % / 0").problem
    assert (problem.terms, brute_force(problem)) == (1, 1)


def test_a_zero_ends_a_clause_and_a_line_break_does_not():
    problem = reading("c note / p  cnf  4  3 / 1 2 /  / 3 0 -1 0 -1 / 0").problem
    assert (problem.variables, problem.starts.tolist(), problem.literals.tolist()) == (
        4,
        [0, 3, 4, 5],
        [1, 2, 3, -1, -1],
    )


def test_the_header_may_follow_a_megabyte_of_comments():
    assert "line 30002: The literal 3" in refusal((b"c " + b"note " * 8 + b"\n") * 30_000 + b"p cnf 2 1\n3 0\n")


def test_with_no_top_every_clause_is_soft():
    problem = reading("p wcnf 1 2 / 5 1 0 / 3 -1 0").problem
    assert (brute_force(problem), problem.facts([1])) == (5, {"cost": 3, "feasible": True})


@pytest.mark.parametrize(
    "text",
    [
        "p wcnf 1 2 10 / 11 -1 0 / 3 1 0",
        f"p wcnf 1 2 {2**64 - 1} / {2**64 - 1} -1 0 / 3 1 0",
        "h -1 0 / 3 1 0",
    ],
)
def test_hard_clauses_never_enter_the_total(text):
    problem = reading(text).problem
    assert (brute_force(problem), problem.feasible([1]), problem.soft_total) == (0, False, 3)


def test_soft_weights_may_total_nearly_two_to_the_63():
    problem = reading(f"p wcnf 1 2 / {2**62 + 1} 1 0 / {2**62 - 2} -1 0").problem
    assert (problem.evaluate([1]), problem.soft_total) == (2**62 + 1, 2**63 - 1)


def test_a_weight_of_zero_and_an_empty_clause_are_told_apart():
    found = reading("h 1 0 / 0 1 0 / 4 0 / 0 0 / 2 -1 0")
    assert (found.problem.weights.tolist(), found.problem.starts.tolist()) == ([0, 0, 4, 0, 2], [0, 1, 2, 2, 2, 3])
    assert "2 empty clauses" in found.warnings[0]


def test_clauses_with_no_p_or_h_line_may_or_may_not_have_weights():
    text = "5 1 2 0 / 3 -1 0"
    assert question(text) == {"format": ["wcnf-2022", "cnf"]}
    assert (reading(text, format="wcnf-2022").problem.variables, reading(text, format="cnf").problem.variables) == (
        2,
        5,
    )
    assert reading(text, name="soft.wcnf.gz").format == "wcnf-2022"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p cnf 2 2 / 1 2 0", "line 1: The header announces 2 clauses, but the file has 1"),
        ("p cnf 2 1 / 1 2 0 / 1 0", "line 3: The header announces 1 clause, but the file has 2"),
        ("p cnf 2 2 / 1 2 0 / -1", "line 3: The last clause does not end with 0"),
        ("p cnf 2 2 / 1 2 0 / -3 0", "line 3: The literal -3 is out of range"),
        ("p cnf 2 1 / 1 0 / % / 0 / 2 0", "line 5: The file goes on after"),
        ("p wcnf 2 1 / -5 1 0", "line 2: A clause's weight cannot be negative"),
        ("p wcnf 2 1 / 5 1.5 0", "line 2: The literal 1.5 is out of range"),
        (f"p wcnf 1 3 / {2**62} 1 0 / {2**62} 1 0 / 1 1 0", "line 3: By here the absolute weights add up"),
        ("h 1 0 / 3 1 / h 2 0 / h 1 0", "line 3: The clause before this line does not end with 0"),
        ("h 1 0 / 3 1 / 2 2 0 / h 1 0", "line 2: The clause does not end with 0"),
        ("p NK 2 1 / m 0 0 / 1 2 3 4 / m 0 1 / 1 2 3 4", "line 2: The table lists a variable twice"),
        ("p NK 2 1 / m 0 2 / 1 2 3 4 / m 0 1 / 1 2 3 4", "line 2: The id 2 is out of range"),
        ("p NK 2 1 / m 0 1 / 1 2 3 / m 0 1 / 1 2 3 4", "line 3: Expected in turn"),
        ("p NK 2 5", "line 1: With N = 2, K must be at most 1"),
        ("Parameters / 2 0 / F_el / 1 2 / 3 4 / M_out / 1 1 / 0 1", "line 7: A row must mark K + 1 = 1 variables"),
    ],
)
def test_a_malformed_file_gets_a_message_with_the_line(text, message):
    assert message in refusal(text)


def test_max_sat_cannot_be_minimised():
    assert "always maximised" in refusal("p cnf 1 1 / 1 0", sense="min")


def test_in_the_tinos_layout_the_lowest_variable_is_the_least_significant_bit():
    problem = reading("Parameters / 2 1 / F_el / 0 1 2 3 / 0 0 0 0 / M_out / 1 1 / 1 1").problem
    assert (problem.evaluate([1, 0]), problem.evaluate([0, 1])) == (1, 2)


def test_in_the_p_nk_layout_the_first_variable_is_the_most_significant_bit():
    problem = reading("p NK 2 1 / m 0 1 / 0 1 2 3 / m 1 0 / 0 0 0 0").problem
    assert (problem.evaluate([1, 0]), problem.evaluate([0, 1])) == (2, 1)
