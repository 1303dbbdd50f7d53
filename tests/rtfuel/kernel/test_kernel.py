import os
import subprocess
import sys
import tracemalloc

import numba
import numpy as np
import pytest

import rtfuel
from rtfuel.frame import step
from rtfuel.jit import NotCachedError, entry, only_from_cache
from rtfuel.laws.free_surface import centroid, fill_below, surface_height
from rtfuel.solver import newton as solver
from rtfuel.solver.friction_table import look_up_friction, tube_loss_pa
from tests.support.flight import Flight
from tests.support.networks import ladder


def test_steps_allocate_nothing():
    sim = Flight().inputs(nz=-1).sim
    sim.advance(1)
    tracemalloc.start()
    for _ in range(200):
        sim.step()
    sim.advance(60)
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak_bytes < 1000


def test_a_kernel_that_allocates_does_not_compile():
    with pytest.raises(Exception, match=r"NRT|Only accept"):
        entry(lambda: np.zeros(3).sum())()


def test_another_aircraft_needs_no_compilation():
    rtfuel.Simulation().step()
    rtfuel.Simulation(rtfuel.Aircraft.from_dict(ladder(100))).step()
    assert len(step.run_frame.signatures) == len(step.settle.signatures) == 1


def test_a_step_that_does_not_converge_says_so_and_keeps_the_books(monkeypatch):
    """The same kernels, run as plain Python with too few iterations."""
    flight = Flight().inputs(nz=-1)
    plant = flight.sim._plant
    monkeypatch.setattr(solver, "MAX_ITERATIONS", 1)
    for _ in range(3):
        getattr(step.run_frame, "py_func", step.run_frame)(
            plant.model, plant.network, plant.state, 1
        )
        assert flight.books_error() < 1e-14
    assert flight.sim.state()["solver"]["unconverged_steps"] == 3
    assert flight.sim.state()["solver"]["converged"] is False


def test_the_friction_table_follows_the_friction_law():
    plant = rtfuel.Simulation()._plant
    network = plant.network
    for branch in network.branches[network.branches.has_friction][::3]:
        links = network.members.link[branch.first_member : branch.end_member]
        for flow in np.geomspace(1e-7, 1e-2, 150):
            exact = sum(tube_loss_pa(plant.model, link, flow, 800.0, 2e-6) for link in links)
            tabulated = (
                look_up_friction(network.friction, branch, flow / 2e-6)[0] * 800 * 2e-6 * flow
            )
            assert tabulated == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize("fill", [0.02, 0.3, 0.5, 0.8, 0.99])
@pytest.mark.parametrize("minor", [0.0, 0.4, 2.0])
def test_the_free_surface_matches_a_count_of_cells(fill, minor):
    along_major, along_minor = np.meshgrid(*[(np.arange(1000) + 0.5) / 1000 - 0.5] * 2)
    height = surface_height(fill, 2.0, minor)
    is_liquid = 2.0 * along_major + minor * along_minor < height
    assert is_liquid.mean() == pytest.approx(fill, abs=1e-3)
    assert fill_below(height, 2.0, minor) == pytest.approx(fill)
    counted = (along_major[is_liquid].mean(), along_minor[is_liquid].mean())
    assert centroid(fill, 2.0, minor) == pytest.approx(counted, abs=2e-3)


def test_too_dense_a_mesh_is_refused(monkeypatch):
    monkeypatch.setattr("rtfuel.compiler.ordering.MAX_ELIMINATION_TERMS", 50)
    with pytest.raises(rtfuel.InputError, match="too many loops"):
        rtfuel.Simulation(rtfuel.Aircraft.from_dict(ladder(100)))


def test_the_kernels_give_the_same_as_plain_python():
    code = (
        "import rtfuel; sim = rtfuel.Simulation(); sim.advance(0.1, {'nz': -1});"
        "print(sim.state()['engines']['engine_left']['inlet_pressure_pa'])"
    )
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    plain_pa = float(subprocess.check_output([sys.executable, "-c", code], env=environment))
    sim = rtfuel.Simulation()
    sim.advance(0.1, {"nz": -1})
    assert plain_pa == pytest.approx(sim.read("engines.engine_left.inlet_pressure_pa"), rel=1e-9)


def test_a_caller_can_refuse_to_compile():
    new = numba.njit(lambda: 1)
    with only_from_cache(), pytest.raises(NotCachedError):
        new()
    assert new() == 1


def test_a_later_process_compiles_nothing():
    rtfuel.Simulation(model="surrogate")
    code = (
        "import rtfuel, rtfuel.jit\n"
        "with rtfuel.jit.only_from_cache():\n"
        "    sim = rtfuel.Simulation('narrow-body', model='surrogate')\n"
        "    sim.fail(*next((n, 'leak') for n in sim.state()['tanks']))\n"
        "    sim.step(), sim.state(), sim.network(), sim.restore(sim.snapshot())\n"
        "import sys; assert 'numba.np.linalg' not in sys.modules, 'the compiler was loaded'"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda d: bytes(len(d))]
)
def test_damaged_machine_code_is_compiled_again(tmp_path, monkeypatch, damage):
    def double(value):
        return 2 * value

    monkeypatch.setattr("rtfuel.jit.cache_folder", lambda _: tmp_path)
    assert entry(double)(2) == 4
    (stored,) = tmp_path.iterdir()
    stored.write_bytes(damage(stored.read_bytes()))
    assert entry(double)(3) == 6
    with only_from_cache():
        assert entry(double)(4) == 8
