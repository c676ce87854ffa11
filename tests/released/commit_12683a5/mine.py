from dispatchlab.formulations.components import component


def ramps(m, case):
    component("ramping", "damci-kurt")(m, case)
