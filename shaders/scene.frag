#version 300 es
precision highp float;

in vec3 plate_point;
in vec3 eye_point;

uniform vec3 colour;
uniform bool lit;
uniform vec2 marked_layer;  // its middle height and half its thickness
uniform vec3 marked_colour;

out vec4 fragment;

void main() {
  // Normals come from the surface as drawn, so a file's own normals and winding do not matter.
  vec3 normal = normalize(cross(dFdx(eye_point), dFdy(eye_point)));
  float half_band = max(marked_layer.y, fwidth(plate_point.z));
  if (!lit) {
    fragment = vec4(colour, 1.0);
    return;
  }
  float light = 0.25 + 0.25 * abs(normal.z) +
                0.55 * max(0.0, dot(normal, normalize(vec3(-0.45, 0.65, 0.6))));
  bool marked = abs(plate_point.z - marked_layer.x) < half_band;
  fragment = vec4(marked ? marked_colour : colour * light, 1.0);
}
