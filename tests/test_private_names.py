"""A failure here means that a release of Pyomo or openpyxl has dropped a name that we rely on."""

import io
from zipfile import ZipFile

import openpyxl
import pyomo.environ as pyo
import pytest
from pyomo.common import dependencies
from pyomo.core.base.initializer import BoundInitializer, Initializer
from pyomo.gdp import Disjunction

from dispatchlab import private_names


def small_model():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(-1, 7), domain=pyo.NonNegativeReals)
    m.row = pyo.Constraint(expr=m.x >= 2)
    m.cost = pyo.Objective(expr=m.x)
    return m


def test_of_a_variable():
    m = small_model()
    m.sparse = pyo.Var([1], dense=False)
    m.dense = pyo.Var([1])
    assert private_names.stated_bounds(m.x) == (-1, 7)
    assert private_names.is_dense(m.dense) and not private_names.is_dense(m.sparse)


def test_of_an_initializer():
    def rule(m, k):
        return 0, 1

    assert rule in private_names.wrapped_by(Initializer(rule))
    assert any(private_names.wrapped_by(BoundInitializer(rule)))


@pytest.mark.parametrize("how", ["gdp.hull", "gdp.bigm", "contrib.logical_to_disjunctive"])
def test_of_the_transformations(how):
    m = small_model()
    m.choice = Disjunction(expr=[[m.x <= 3], [m.x >= 5]])
    if "logical" in how:
        m.logic = pyo.LogicalConstraint(expr=~m.choice.disjuncts[0].indicator_var)
    before = set(m.component_map())
    pyo.TransformationFactory(how).apply_to(m)
    (added,) = set(m.component_map()) - before
    assert added.startswith(private_names.TRANSFORMATION_BLOCKS)


def test_of_a_direct_interface():
    pytest.importorskip("pyscipopt")
    interface, seen = pyo.SolverFactory("scip_direct"), []
    private_names.wrap_native_model(interface, lambda model: seen.append(model) or model)
    interface.solve(small_model())
    assert seen == [private_names.native_model(interface)]


@pytest.mark.needs("glpk")
def test_of_a_program():
    interface = pyo.SolverFactory("glpk")
    interface.solve(small_model())
    assert "OPTIMAL" in private_names.solver_log(interface)


def test_of_the_hooks_on_imports():
    assert private_names.import_hooks() is dependencies.DeferredImportCallbackFinder._callbacks


def test_of_a_workbook():
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.cell(1, 1, 5).number_format = '0 "MW"'
    book.save(data)
    read = openpyxl.load_workbook(data, read_only=True)
    assert private_names.number_formats(read) == ['0 "MW"']
    assert private_names.path_in_archive(read.active) in ZipFile(data).namelist()
