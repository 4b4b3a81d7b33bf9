"""An interior-point method whose Newton system is factored block by block."""
