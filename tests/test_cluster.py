import pytest

import ising_teach as it


@pytest.mark.parametrize("make", [it.Wolff, it.SwendsenWang])
def test_clusters_against_kaufman_at_the_critical_point(make):
    model = it.IsingModel(it.lattices.square(16), it.exact.BETA_C)
    energy = it.estimate(it.sample(make(model), 600, 16, 100, seed=1)["energy"])
    it.check("energy", energy, -1.453064852813, max_error=0.008)


def test_wolffs_average_cluster_is_the_mean_square_magnetisation():
    run = it.sample(
        it.Wolff(it.IsingModel(it.lattices.square(4), 0.3)), 500, 32, 50, seed=1
    )
    exact = it.exact.enumeration(run.model).m2
    it.check("cluster", it.estimate(run["cluster_fraction"]), exact, max_error=0.005)
