import pytest

import graphkin


@pytest.fixture
def db():
    with graphkin.connect() as connection:
        yield connection
