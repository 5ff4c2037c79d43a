import oracle
import pytest


@pytest.mark.parametrize("first_seed", [1, 11, 21])
def test_the_server_does_as_the_model_does(first_seed):
    report = next(oracle.faults(first_seed, 1000), None)
    assert not report, report
