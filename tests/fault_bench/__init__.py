"""One motor and rotor behind the firmware's protocol and a Modbus inverter, with every fault.

``model`` is the machine. ``on_ptys`` runs it in real time behind two ptys, and ``virtual`` runs it
with the product's own drivers on a clock that never waits.
"""
