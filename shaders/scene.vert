#version 300 es
// The 3D view: the model and the platform's grid, in plate millimetres.

layout(location = 0) in vec3 position;

uniform mat3 plate_from_model;
uniform vec3 plate_shift;
uniform mat3 eye_from_plate;
uniform vec3 eye_position;
uniform vec2 focal;  // one over the tangent of half the field of view, across and up
uniform vec2 near_far;

out vec3 plate_point;
out vec3 eye_point;

void main() {
  plate_point = plate_from_model * position + plate_shift;
  eye_point = eye_from_plate * (plate_point - eye_position);
  float near = near_far.x;
  float far = near_far.y;
  float depth = (eye_point.z * (near + far) + 2.0 * near * far) / (near - far);
  gl_Position = vec4(focal * eye_point.xy, depth, -eye_point.z);
}
