"""Recommendation ITU-R P.1546-6. Section and equation numbers are those of its Annex 5.

The text of edition 6 was not seen. Where edition 3 and the reference software differ, or leave a
choice, this is what the model does:

- Equation 11c, h1 under 10 m over sea: divides by ln 2, as the reference software does. The text
  of edition 3 means log10 2, which is up to 2.3 dB apart.
- Equations 10a and 10b use the nominal frequency.
- Equation 15a uses the all-sea maximum without the slope correction.
- A negative h1 follows section 4.3 b).
- On a mixed path, the sea part takes h1 down to 1 m, as the reference does (edition 3 says 3 m).
  Below that the reference refuses: here the sea part stays at 1 m, and the land part falls on.
- Under 1 km, the correction for the receiver's height is that at 1 km.
- The mean ground is a sum of trapezoids over the profile's points in the range, without
  interpolation at its ends. Under 15 km, an effective height from the terrain is over 0.2 d to d
  whatever `use_terrain` says, since the model sees no ground beyond the receiver.
- Clearance angles ignore the earth's curvature.
- Coastal land (zone 3) of a profile counts as sea. Maps have only sea and land.
- A receiver under 3 m is refused with `environment = "sea"`. On a map's sea pixels the formula is
  continued, and the summary says so.
"""
