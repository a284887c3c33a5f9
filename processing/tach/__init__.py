"""From a tach signal to the shaft's angle: levels, edges, one mark a turn, and tach health."""
