"""Wording runs in the control loop, so no cause may fail to be put into words."""

from dataclasses import fields

import pytest

from onboard.agent.events import FenceWithLimits, GoingRound, Sentence, Verbatim

SAMPLES = {
    str: "text",
    int: 7,
    float: 1.5,
    tuple[int, ...]: (2, 3),
    FenceWithLimits: FenceWithLimits(9, 0, 9),
}


@pytest.mark.parametrize("sentence", Sentence.__subclasses__(), ids=lambda sentence: sentence.__name__)
def test_every_sentence_can_be_worded_and_shows_each_of_its_details(sentence):
    details = {field.name: SAMPLES.get(field.type, Verbatim("thing")) for field in fields(sentence)}
    others = {
        str: "other",
        int: 8,
        float: 4.5,
        tuple[int, ...]: (4,),
        FenceWithLimits: FenceWithLimits(5, 0, 5),
    }
    for field in fields(sentence):
        changed = {**details, field.name: others.get(field.type, Verbatim("another"))}
        assert str(sentence(**changed)) != str(sentence(**details))


def test_a_users_text_is_not_taken_for_a_template():
    assert str(GoingRound(Verbatim("{thing.__class__} {0}"))).endswith("{thing.__class__} {0}")
