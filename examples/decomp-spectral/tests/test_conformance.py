from decomp_toolkit.testing import GraphModelSuite, MeasureSuite, PartitionerSuite


class TestSpectral(PartitionerSuite):
    name = "spectral"


class TestMediumGrain(GraphModelSuite):
    name = "medium-grain"


class TestParallelEfficiency(MeasureSuite):
    name = "parallel_efficiency"
