"""The sky wave, through the parabolic layers of the textbooks.

- Modes: four for each layer, from the fewest equal hops that span the path. Only the low ray
  counts. Modes and the ground wave add as powers.
- Ray: the ordinary wave through a quasi-parabolic layer, within 1 % of the books' ray integral.
- The ionosphere is read at the middle of each hop. The lowest critical frequency decides the
  reflection, and the mean foE the screening.
- Above the MUF, the lowest F2 mode keeps the course that it has at its MUF, and loses
  36 √(f / MUF - 1) dB, at most 60, after ITU-R P.533.
- E screening: an F2 ray too flat to pass the E layer gives way to one that only just does. That
  weakens as it glides along the layer: at HF by at most 10 dB.
- Spreading: free space over the path by way of a mirror, without focusing.
- Absorption: 1e7, 1e4 and 1e3 collisions a second in the D, E and F2 layers. The book has 1e5 for
  E, which would absorb over 40 dB of a steep MF ray at night. With PyIRI, the D layer's peak has
  7.5e8 (1 + 0.0037 R) cos(0.881 χ)^1.3 electrons in a m³, for sunspot number R and zenith angle χ.
- Ground reflection: the mean power of both Fresnel coefficients.
- The default of `excess_loss_db` is Lz of the ITU-R's program for P.533.
"""
