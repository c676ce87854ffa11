from dispatchlab.solvers.highs import Highs


def guided_search(program, status, request):
    return Highs(program).run(request)
