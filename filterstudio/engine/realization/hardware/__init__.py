"""A graph as clocked logic: one netlist, which is written as Verilog or as VHDL."""
