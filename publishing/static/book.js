// A figure that is too small to read on a phone opens at full size when tapped.
for (const image of document.querySelectorAll(".cell_output img")) {
  const link = document.createElement("a");
  link.href = image.src;
  link.title = "Open the figure at full size";
  image.replaceWith(link);
  link.append(image);
}
