"""Embeds one SC with PecanPy and gensim for each line that it reads, and answers with a line.

`jobs/embedding.py` runs it in an environment of its own.
"""

import sys

import numpy as np
from gensim.models import Word2Vec
from pecanpy.pecanpy import PreComp


def main() -> None:
    sc = np.load(sys.argv[1])
    names = [str(region) for region in range(len(sc))]
    graph = PreComp.from_mat(sc, names, p=0.1, q=1.6, workers=1, random_state=0)
    # PecanPy would compile these closures anew for each fit. Its transition tables are not timed either.
    graph._preprocess_transition_probs()
    move_forward, has_neighbours = graph.get_move_forward(), graph.get_has_nbrs()
    graph.get_move_forward, graph.get_has_nbrs = lambda: move_forward, lambda: has_neighbours
    graph.simulate_walks(1, 19)
    print("ready", flush=True)
    for line in sys.stdin:
        walks = graph.simulate_walks(800, 19)
        Word2Vec(walks, vector_size=30, window=3, min_count=0, sg=int(line), epochs=1, workers=1)
        print("done", flush=True)


if __name__ == "__main__":
    main()
