import pytest
from busy import APPS, shoot, shoot_crowded
from support.server import colors


@pytest.mark.parametrize("name", APPS)
def test_a_busy_machine_gives_the_picture_of_an_idle_one(name):
    idle, _ = shoot(name)
    assert len(colors(idle)) > 2
    assert [picture == idle for picture, _ in shoot_crowded(name, 4)] == [True] * 4
