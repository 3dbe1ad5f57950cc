import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

from dispatcher.cli.app import app
from dispatcher.warehouse.errors import InputError
from dispatcher.web.tokens import TOKEN_VARIABLE, Tokens, Truck
from tests.service.sites import write_site
from tests.web.live import TOKEN

TOKENS = Tokens(TOKEN)
T1 = Truck("north", "T1")


@given(st.text(), st.text())
def test_a_trucks_token_names_that_truck_whatever_it_is_called(site_id, truck_id):
    access = TOKENS.access(TOKENS.for_truck(Truck(site_id, truck_id)))
    assert not access.supervisor
    assert access.covers(Truck(site_id, truck_id))
    assert not access.covers(Truck(site_id, truck_id + "x"))
    assert not access.covers(Truck(site_id + "x", truck_id))


def test_tokens_on_tablets_outlive_upgrades():
    issued = "t1.WyJub3J0aCIsIlQxIl0.ICKWNMbP-fSXXUkfG1drmbdkmKsUNjokpMgb1VAau8E"
    assert TOKENS.access(issued).truck == T1


def test_no_changed_character_leaves_a_token_valid():
    for token in (TOKEN, TOKENS.for_truck(T1)):
        assert TOKENS.access(token)
        for place, character in enumerate(token):
            assert (
                TOKENS.access(token[:place] + ("A" if character != "A" else "B") + token[place + 1 :]) is None
            )
            assert TOKENS.access(token[:place]) is None


@given(st.text(st.characters()))
def test_arbitrary_text_is_no_token(text):
    assert TOKENS.access(text) is None


def test_a_new_supervisors_token_ends_the_trucks_tokens():
    assert Tokens(TOKEN + "2").access(TOKENS.for_truck(T1)) is None


@pytest.mark.parametrize("weak", ["short", "sixteen characters with spaces", "é" * 20, "x" * 600])
def test_an_unfit_token_is_refused_without_being_repeated(weak):
    with pytest.raises(InputError) as refusal:
        Tokens(weak)
    assert weak not in str(refusal.value)


def test_the_command_makes_a_token_and_from_it_a_link_per_truck(tmp_path):
    secret = CliRunner().invoke(app, ["token", "new"]).stdout.strip()
    arguments = ["token", "truck", "T1", "a/b", "--site", str(write_site(tmp_path, "north"))]
    printed = (
        CliRunner().invoke(app, [*arguments, "--url", "https://host/"], env={TOKEN_VARIABLE: secret}).stdout
    )
    tokens = [link.removeprefix("https://host/sign-in#") for link in printed.split()]
    assert [Tokens(secret).access(token).truck for token in tokens] == [T1, Truck("north", "a/b")]
    assert TOKEN_VARIABLE in str(CliRunner().invoke(app, arguments, env={TOKEN_VARIABLE: ""}).exception)
