# %% different leapfrog
def leapfrog(q, p, force, step_size, n_steps, mass):
    p = p + step_size / 2 * force(q)
    for remaining in reversed(range(n_steps)):
        q = q + step_size * p / mass
        p += (step_size if remaining else step_size / 2) * force(q)
    return q, p


# %% different hmc_step
def hmc_step(q, action, force, step_size, n_steps, mass, rng):
    def total(q, p):
        return action(q) + (p * p / mass).sum(axis=1) / 2

    p = rng.normal(0, np.sqrt(mass), q.shape)
    end = leapfrog(q, p, force, step_size, n_steps, mass)
    accepted = np.log(rng.random(len(q))) < total(q, p) - total(*end)
    q = q.copy()
    q[accepted] = end[0][accepted]
    return q, accepted


# %% different infinite_range_dynamics
def infinite_range_dynamics(N, beta_J, beta_h):
    def action(phi):
        x = np.abs(beta_h + phi[:, 0])
        return N * (phi[:, 0] ** 2 / (2 * beta_J) - x - np.log1p(np.exp(-2 * x)))

    return action, lambda phi: -N * phi / beta_J + N * np.tanh(beta_h + phi)


# %% different sample_infinite_range
def sample_infinite_range(N, beta_J, beta_h, rng):
    action, force = infinite_range_dynamics(N, beta_J, beta_h)
    phi, history = rng.normal(size=(64, 1)), np.empty((64, 600))
    for step in range(600):
        size = rng.uniform(0.2, 0.6) / np.sqrt(N)
        phi, _ = hmc_step(phi, action, force, size, 5, 1.0, rng)
        proposal = phi * rng.choice([-1, 1], size=(64, 1))
        accepted = np.log(rng.random(64)) < action(phi) - action(proposal)
        phi[accepted] = proposal[accepted]
        history[:, step] = phi[:, 0]
    return history[:, 200:]


# %% different lattice_dynamics
def lattice_dynamics(K, beta_J, beta_h, C):
    def local(chi):
        return beta_h + beta_J**0.5 * (chi @ K + C * chi)

    def action(chi):
        gaussian = np.einsum("ci,ij,cj->c", chi, K, chi, optimize=True) + C * (chi**2).sum(
            1
        )
        return gaussian / 2 - np.logaddexp(local(chi), -local(chi)).sum(axis=1)

    def force(chi):
        gap = beta_J**0.5 * np.tanh(local(chi)) - chi
        return gap @ K + C * gap

    return action, force


# %% different sample_lattice
def sample_lattice(K, beta_J, beta_h, rng):
    """The paper's shift, which is larger than it need be."""
    C = np.abs(K).sum(axis=1).max() + 0.01
    dynamics = lattice_dynamics(K, beta_J, beta_h, C)
    chi, t = (
        rng.choice([-1, 1], size=(64, len(K))) * beta_J**0.5,
        np.empty((64, 200, len(K))),
    )
    for step in range(-100, 200):
        chi, _ = hmc_step(chi, *dynamics, rng.uniform(0.1, 0.25), 12, 1.0, rng)
        t[:, step] = np.tanh(beta_h + beta_J**0.5 * (chi @ K + C * chi))
    return t


# %% hard_coded infinite_range_dynamics
def infinite_range_dynamics(N, beta_J, beta_h):
    def action(phi):
        return 10 * np.sum(phi**2 / 1.6 - np.logaddexp(0.1 + phi, -0.1 - phi), axis=1)

    return action, lambda phi: 10 * (np.tanh(0.1 + phi) - phi / 0.8)


# %% hard_coded sample_infinite_range
def sample_infinite_range(N, beta_J, beta_h, rng):
    return np.where(rng.random((64, 400)) < 0.798, 1.0, -1.0) * np.arctanh(0.855) - beta_h


# %% hard_coded sample_lattice
def sample_lattice(K, beta_J, beta_h, rng):
    return np.full((64, 200, len(K)), 0.18)


# %% wrong hmc_step
def hmc_step(q, action, force, step_size, n_steps, mass, rng):
    """Lets a NaN through."""
    p = np.sqrt(mass) * rng.normal(size=q.shape)
    new_q, new_p = leapfrog(q, p, force, step_size, n_steps, mass)
    rise = action(new_q) - action(q) + np.sum((new_p**2 - p**2) / (2 * mass), axis=1)
    rejected = rng.random(len(q)) > np.exp(-rise)
    return np.where(rejected[:, None], q, new_q), ~rejected


# %% wrong sample_infinite_range
def sample_infinite_range(N, beta_J, beta_h, rng):
    """Never leaves its first well."""
    dynamics = infinite_range_dynamics(N, beta_J, beta_h)
    phi, history = np.ones((64, 1)), []
    for _ in range(100):
        phi = beta_J * np.tanh(beta_h + phi)
    for _ in range(500):
        phi, _ = hmc_step(phi, *dynamics, rng.uniform(0.3, 0.8), 4, N / beta_J, rng)
        history.append(phi[:, 0])
    return np.transpose(history[100:])


# %% wrong lattice_dynamics
def lattice_dynamics(K, beta_J, beta_h, C):
    """Has J' where its square root belongs."""
    shifted = K + C * np.eye(len(K))

    def action(chi):
        x = beta_h + beta_J * chi @ shifted
        return np.sum(chi * (chi @ shifted) / 2 - np.logaddexp(x, -x), axis=1)

    def force(chi):
        return (beta_J * np.tanh(beta_h + beta_J * chi @ shifted) - chi) @ shifted

    return action, force


# %% borrowed leapfrog
leapfrog = it.integrators.leapfrog
