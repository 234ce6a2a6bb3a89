/** A matrix given by its action, beside that of its transpose: ⟨forward(m), d⟩ = ⟨m, adjoint(d)⟩ for every m and d. */
export interface LinearOperator<Model, Data = Model> {
  forward(model: Model): Data;
  adjoint(data: Data): Model;
}
