(* Floats: counts the points of a grid that stay in the Mandelbrot set. *)
let size = 1000 in
let rec stays turns re im x y =
  if turns = 0 then
    true
  else if x *. x +. y *. y > 4. then
    false
  else
    stays (turns - 1) re im (x *. x -. y *. y +. re) (2. *. x *. y +. im)
in
let scale i low = 2. *. float_of_int i /. float_of_int size +. low in
let rec row i j count =
  if j = size then
    count
  else if stays 200 (scale j (-1.5)) (scale i (-1.)) 0. 0. then
    row i (j + 1) (count + 1)
  else
    row i (j + 1) count
in
let rec rows i count =
  if i = size then count else rows (i + 1) (row i 0 count)
in
print_int (rows 0 0);
print_newline ()
