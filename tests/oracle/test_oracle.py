import oracle
import pytest


@pytest.mark.parametrize("first_seed", [1, 11, 21])
def test_the_server_keeps_the_rules(first_seed):
    report = next(oracle.faults(first_seed, 1000), None)
    assert not report, report
