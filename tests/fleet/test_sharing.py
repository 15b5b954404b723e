import random

from onboard.fleet.document import PATIENCE, Document
from onboard.fleet.ledger import Ledger


def spread(documents, turns, loss=0.0):
    chance = random.Random(0)
    for _ in range(turns):
        for me, document in documents.items():
            peers = {drone: other.holding() for drone, other in documents.items() if drone != me}
            for chunk in document.turn(peers):
                for drone in peers:
                    if chance.random() >= loss and (data := documents[drone].receive(chunk)):
                        documents[drone].adopt(chunk.version, data)


def test_a_long_document_reaches_everyone_at_half_loss():
    documents = {me: Document(me) for me in range(1, 6)}
    data = random.Random(1).randbytes(20_000)
    documents[3].publish(data)
    spread(documents, 300, loss=0.5)
    assert [document.data for document in documents.values()] == [data] * 5


def test_two_authors_at_once_end_with_one_text():
    documents = {me: Document(me) for me in (1, 2, 3)}
    documents[1].publish(b"one" * 200)
    documents[2].publish(b"two" * 200)
    spread(documents, 20)
    assert len({document.data for document in documents.values()}) == 1


def test_a_version_whose_only_holder_has_gone_does_not_block_an_older_one():
    documents = {me: Document(me) for me in (1, 2, 3)}
    documents[2].publish(b"old")
    for text in (b"newer", b"newest" * 500):
        documents[1].publish(text)
    spread({1: documents[1], 3: documents[3]}, 1)
    del documents[1]
    spread(documents, PATIENCE + 3)
    assert documents[3].data == b"old"


def test_ledgers_of_several_pages_merge_to_their_union():
    tasks = [str(number) for number in range(300)]
    one, other = Ledger.of(tasks, ["5", "299"]), Ledger.of(tasks, ["130", "cancelled"])
    for turn in range(6):
        one, other = one.merged(other.page_for(turn)), other.merged(one.page_for(turn))
    assert one.done == other.done == ("5", "130", "299")
    assert len(one.open) == 297
