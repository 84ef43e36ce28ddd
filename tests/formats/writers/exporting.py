"""Random graphs with awkward names, and a way to write them as EXPORT does."""

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from graphkin.formats.writers.files import write_file
from graphkin.formats.writers.interface import Writing
from graphkin.model.batch import GraphBatch
from graphkin.model.graph import Edge, Graph, Node

QUICK = settings(
    max_examples=40,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
AWKWARD = [
    "0",
    "1",
    "007",
    "NA",
    "a b",
    "a,b;c",
    '"q"',
    "it's",
    "<&>",
    "&amp;",
    "é漢😀",
    "\\",
    "#x",
]
AWKWARD += ["=1+1", "'=x", ":a", '["a"]', "name", "label", "id", "true", "1e3", ">s", "a|b"]
SPACED = [" a", "a ", "a\tb", "a\nb", "a\r\nb", "\u2028"]
WORDS = st.sampled_from(AWKWARD)
TEXTS = st.sampled_from(AWKWARD + SPACED)
NUMBERS = st.integers(-(2**70), 2**70) | st.floats(allow_nan=False, allow_infinity=False)


@st.composite
def collections(draw, texts=TEXTS, keys=TEXTS, values=None, most=1):
    values = texts | NUMBERS | st.booleans() if values is None else values
    labels = st.lists(texts, max_size=2, unique=True).map(tuple)
    properties = st.dictionaries(keys, values, max_size=2)
    directed, graphs = draw(st.booleans()), []
    for name in draw(st.lists(texts, min_size=1, max_size=most, unique=True)):
        names = draw(st.lists(texts, min_size=1, max_size=4, unique=True))
        ends = st.integers(0, len(names) - 1)
        nodes = [Node(each, draw(labels), draw(properties)) for each in names]
        edges = draw(st.lists(st.builds(Edge, ends, ends, labels, properties), max_size=5))
        graphs.append(Graph(name, directed, nodes, edges, draw(properties)))
    return graphs


def export(graphs, path, **options):
    """The notices."""
    notices = []
    write_file(path, [GraphBatch.of(graphs)] if graphs else [], Writing(notices.append, **options))
    return notices
