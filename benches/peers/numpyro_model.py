"""The paper's model in NumPyro. Prints the CPU-seconds of sampling and the smallest effective sample size.

Usage: python numpyro_model.py PREPARED.tsv DRAWS SHORTEST_PERIOD LONGEST_PERIOD START_PERIOD...

It gets what an able user would give it: non-centred trends, phases as points in the plane so that they have no
edge, dense arrays with a mask, and periods to start from. Compiling and warm-up are not counted.
"""

import sys
import time

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
import pandas as pd
from numpyro.diagnostics import effective_sample_size
from numpyro.infer import MCMC, NUTS, init_to_value


def model(tables: list[pd.DataFrame], shortest: float, longest: float) -> None:
    k = 300 / (shortest + longest)
    genes, count = len(tables[0]), len(tables)
    point = numpyro.sample("point", dist.Normal(0, 1).expand([2, genes]))
    phase = jnp.arctan2(point[1], point[0])
    mu = numpyro.sample("mu", dist.Uniform(2 * np.pi / longest, 2 * np.pi / shortest).expand([count]))
    damping = numpyro.sample("damping", dist.Uniform(0, 0.006 * k).expand([count]))
    zeta = numpyro.sample("zeta", dist.Exponential(50.0).expand([count]))
    psi_sd = np.array([0.2] + [1.0] * (count - 1))
    psi = numpyro.sample("psi", dist.TruncatedNormal(0.0, psi_sd, low=-np.pi, high=np.pi))
    for e, table in enumerate(tables):
        t = table.columns.to_numpy() - table.columns.min()
        a, b, c = numpyro.sample(f"trend{e}", dist.Normal(0, 1).expand([3, genes, 1]))
        d = numpyro.sample(f"d{e}", dist.Uniform(0, 500 / k).expand([genes, 1]))
        amplitude = numpyro.sample(f"A{e}", dist.Exponential(10.0).expand([genes, 1]))
        variance = numpyro.sample(f"variance{e}", dist.InverseGamma(2.0, 2 * zeta[e]).expand([genes, 1]))
        trend = a + 0.005 * k * b * t + 0.0001 * k * k * c * jnp.minimum(t - d, 0) ** 2
        angle, fade = mu[e] * t + psi[e], jnp.exp(-damping[e] * t)
        cosine = jnp.outer(jnp.cos(phase), jnp.cos(angle) * fade) - jnp.outer(
            jnp.sin(phase), jnp.sin(angle) * fade
        )
        noise = dist.Normal(trend + amplitude * cosine, jnp.sqrt(variance)).mask(table.notna().to_numpy())
        numpyro.sample(f"y{e}", noise, obs=table.fillna(0).to_numpy())


def main() -> None:
    prepared = pd.read_csv(sys.argv[1], sep="\t")
    draws, (shortest, longest, *starts) = int(sys.argv[2]), map(float, sys.argv[3:])
    genes = prepared["gene"].unique()
    tables = [
        rows.pivot(index="gene", columns="time", values="value").reindex(genes)
        for _, rows in prepared.groupby("experiment", sort=False)
    ]
    mu = 2 * np.pi / np.array(starts)
    first = tables[0].fillna(0)
    angle = mu[0] * (first.columns.to_numpy() - first.columns.min())
    point = np.array([first @ np.cos(angle), -first @ np.sin(angle)])
    start = {"mu": mu, "psi": np.zeros(len(tables)), "point": point / np.hypot(*point).clip(1e-6)}
    kernel = NUTS(lambda: model(tables, shortest, longest), init_strategy=init_to_value(values=start))
    sampler = MCMC(kernel, num_warmup=draws, num_samples=draws, progress_bar=False)
    sampler.warmup(jax.random.PRNGKey(1))
    jax.block_until_ready(sampler.post_warmup_state)
    began = time.process_time()
    sampler.run(jax.random.PRNGKey(2))
    samples = jax.block_until_ready(sampler.get_samples())
    seconds = time.process_time() - began
    shifts = samples["psi"][:, 1:] - samples["psi"][:, :1]
    parameters = np.hstack([samples["mu"], samples["damping"], samples["zeta"], shifts])
    print(seconds, effective_sample_size(parameters[None]).min())


if __name__ == "__main__":
    main()
