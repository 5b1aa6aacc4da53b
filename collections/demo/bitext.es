El banco nos dio un préstamo.
Mi dinero está en el banco.
Este banco paga intereses altos.
El banco cambió los intereses de los préstamos.
Ella debe dinero al banco.
Los bancos ganan dinero con los intereses.
¿Qué banco ofrece préstamos baratos?
El banco transfirió dinero a mi cuenta.
El cliente devolvió el préstamo al banco.
Nuestro banco bajó ayer los intereses.
El banco aprobó dos préstamos.
Nos sentamos en la orilla del río.
La inundación destruyó la orilla izquierda.
Este río tiene una orilla empinada.
Tras la inundación, el barro cubrió la orilla.
Crecen árboles en ambas orillas del río.
El río llevó la barca a la orilla.
El río es muy profundo aquí.
Un puente viejo cruza el río.
El agua del río está fría.
La lluvia intensa causó una inundación.
El pueblo teme otra inundación.
La inundación dañó muchas casas.
Un dique protege la ciudad de las inundaciones.
La familia necesita un préstamo.
Él obtuvo un préstamo sin intereses.
Pagamos intereses cada mes.
Sin un préstamo no tenemos dinero.
La fábrica produce coches.
Los trabajadores salieron de la fábrica.
Una huelga paralizó la fábrica.
Esta fábrica contrata a nuevos trabajadores.
La fábrica compró máquinas modernas.
La huelga en la fábrica terminó ayer.
El director de la fábrica habló con los trabajadores.
Los trabajadores exigen salarios más altos.
El sindicato anunció una huelga.
Muchos trabajadores apoyan la huelga.
La huelga duró tres días.
Dos obreros reparan el puente.
El sindicato quiere salarios justos.
Esta planta necesita poca agua.
En nuestro jardín crecen muchas plantas.
La planta tiene hojas verdes.
Ella encontró una planta rara.
Riego las plantas del jardín.
En las montañas florecen plantas raras.
Cada planta del jardín necesita luz.
Los niños juegan en el jardín.
El jardín está detrás de la casa.
El jardín botánico está cerrado hoy.
Vimos un pájaro raro.
Esta flor es muy rara.
Mi padre colecciona libros raros.
El bosque empieza detrás del pueblo.
Un incendio destruyó el viejo bosque.
En el bosque viven muchos pájaros.
Caminamos por un bosque oscuro.
En verano el bosque está seco.
El incendio empezó por la noche.
Los vecinos apagaron el fuego.
Nadie conoce la causa del incendio.
Tras el incendio la casa quedó vacía.
El viento empujó el fuego hacia el bosque.
Un rayo causó un gran incendio.
El festival empieza el viernes.
Nuestra ciudad prepara un festival.
Escuchamos buena música en el festival.
El festival atrae a muchos visitantes.
Mi hermana ama la música.
La música está demasiado alta.
La orquesta toca música antigua.
Él escribe música para niños.
El concierto duró dos horas.
La orquesta da un concierto hoy.
El tren llega por la mañana.
Estamos esperando el tren.
Este tren va a la capital.
Compré un billete para el tren.
El último tren salió de la estación.
Ella perdió su billete.
Por favor, muestre su billete.
La estación vende billetes baratos.
El precio está impreso en el billete.
El precio del pan sube.
La tienda bajó sus precios.
Este precio es demasiado alto.
Los precios cambian cada año.
Los niños van a la escuela.
Nuestra escuela busca un maestro.
La ciudad construye una escuela nueva.
La escuela tiene una pequeña biblioteca.
En verano el colegio está cerrado.
Ella trabaja en la biblioteca.
La biblioteca compró libros nuevos.
La biblioteca abre el lunes.
Estoy buscando la biblioteca.
El maestro lee un libro.
Este libro es muy interesante.
Los alumnos abrieron sus libros.
Mi hermano juega al fútbol.
El domingo vemos fútbol.
El fútbol es un deporte popular.
Este equipo juega buen fútbol.
Nuestro equipo ganó la final.
El equipo necesita un nuevo entrenador.
El entrenador elogió a su equipo.
La final empieza por la tarde.
¿Quién juega en la final?
Perdieron la final de copa.
El capitán levantó la copa.
Mi madre trabaja en un hospital.
El hospital está cerca de la estación.
El paciente salió del hospital.
El hospital contrató a dos médicos.
El médico examina al niño.
Nuestro pueblo necesita un médico.
El médico habló con el paciente.
Los médicos trabajan a menudo por la noche.
La escasez de agua preocupa a los agricultores.
La escasez de maestros crece.
La falta de dinero detuvo el proyecto.
El alcalde habló de la escasez.
El alcalde inauguró un puente nuevo.
La carretera lleva al pueblo.
La policía cerró la carretera.
La lluvia duró toda la semana.
Los agricultores esperan la lluvia.
La familia vive en la ciudad.
La tienda vende pan fresco.
El museo atrae visitantes cada verano.
El autobús llega cada hora.
El invierno fue largo y frío.
Los árboles florecen en primavera.
Nuestros vecinos compraron una casa.
El año tiene doce meses.
El viento dañó el tejado.
Mi hermana vende su coche.
Los residentes esperan el autobús.
Los alumnos visitaron el museo.
Las flores necesitan agua y luz.
El cliente abrió una cuenta.
La vieja fábrica está vacía.
Los residentes eligieron a un nuevo alcalde.
Nuestra escuela ganó la copa de plata.
