"""Titles beyond the usual English ones: rarer English, then German, French, Spanish, Portuguese, Italian and Dutch.

They are written without accents, and without the small words that may stand inside a title, as in tiempo de servicio.
A word that has a second meaning in an export, such as Gewicht or von, is left out, and gets advice instead.
"""

import unicodedata

SMALL_WORDS = {"de", "du", "d", "des", "del", "della", "di", "da", "do", "la", "l", "der", "van"}

OF_STOPS = {
    "lat": "geobreite geografischebreite latitudine breedtegraad",
    "lon": "laengengrad geolange geografischelange longitudine lengtegraad",
    "service": "servicezeit servicedauer standzeit aufenthaltsdauer entladezeit bearbeitungszeit "
    "tempsservice dureeservice dureevisite dureeintervention tempsarret duree "
    "tiemposervicio duracionservicio tiempoatencion tiempodescarga duracion "
    "temposervico tempoatendimento tempodescarga duracao "
    "temposervizio durataservizio temposcarico tempososta durata "
    "servicetijd serviceduur stoptijd lostijd duur",
    "demand": "bedarf nachfrage liefermenge demande demanda domanda vraag",
    "profit": "gewinn benefice beneficio lucro profitto winst",
    "mandatory": "pflicht obligatoire obligatorio obbligatorio obrigatorio verplicht",
}
OF_RULES = {
    "earliest": "fruhestens fruehestens fruhesteankunft zeitfenstervon zeitfensterbeginn zeitfensterstart lieferungab "
    "auplustot debutcreneau creneaudebut debutfenetre fenetredebut heuredebut heureouverture ouverture "
    "ventanainicio inicioventana ventanadesde horainicio horadesde horaapertura apertura "
    "janelainicio iniciojanela horarioinicio horaabertura abertura "
    "finestrainizio iniziofinestra orainizio orarioinizio oraapertura "
    "vroegst vroegstetijd tijdvenstervan tijdvensterbegin tijdvensterstart venstervan begintijd starttijd",
    "latest": "spatestens spaetestens spatesteankunft zeitfensterbis zeitfensterende lieferungbis "
    "auplustard fincreneau creneaufin finfenetre fenetrefin heurefin heurefermeture fermeture heurelimite "
    "ventanafin finventana ventanahasta horafin horahasta horacierre cierre horalimite "
    "janelafim fimjanela horafim horariofim horafechamento fechamento "
    "finestrafine finefinestra orafine orariofine orachiusura chiusura "
    "uiterlijk laatstetijd tijdvenstertot tijdvenstereind tijdvenstereinde venstertot eindtijd",
    "window": "zeitfenster lieferfenster lieferzeitfenster offnungszeiten "
    "creneau creneauhoraire creneaulivraison fenetrehoraire fenetretemps plagehoraire "
    "ventana ventanahoraria ventanatiempo ventanaentrega franjahoraria "
    "janela janelatempo janelahorario janelaentrega "
    "finestraoraria finestratemporale fasciaoraria "
    "tijdvenster tijdvak venstertijd openingstijden",
    "skills": "qualifikation qualifikationen fahigkeiten competence competences habilidad habilidades competencias "
    "competenze vaardigheden",
    "vehicle": "fahrzeug vehicule vehiculo veiculo veicolo voertuig",
    "penalty": "strafkosten penalite penalizacion penalidade penalita boete",
}
OF_EXTRAS = {
    "returns": "retouren abholmenge retours devoluciones devolucoes resi",
}
OF_VEHICLES = {
    "id": "vehid vehno vehicleno vehiclenumber vehiclecode truckno trucknumber vanno vannumber carid unitid "
    "fahrzeug fahrzeugid fahrzeugnr fahrzeugnummer vehicule idvehicule vehiculo idvehiculo veiculo idveiculo "
    "veicolo idveicolo mezzo voertuig voertuigid voertuignummer nom nome naam "
    "plate licenseplate licenceplate numberplate registration kennzeichen immatriculation matricula placa patente "
    "targa kenteken fahrer chauffeur conductor motorista autista bestuurder",
    "count": "amount qty numvehicles anzahl nombrevehicules quantite cantidad quantidade quantita aantal",
    "available": "isavailable active isactive enabled inservice verfugbar verfuegbar aktiv disponible actif activo "
    "disponivel ativo disponibile attivo beschikbaar actief",
    "start": "startort startdepot standort lieudepart deposito origen origem startlocatie standplaats",
    "end": "endort zielort lieuarrivee eindlocatie",
    "shift_start": "schichtbeginn arbeitsbeginn dienstbeginn startzeit debutservice heuredebut heuredepart "
    "inicioturno turnoinicio iniciojornada horainicio horasalida horarioinicio horasaida "
    "inizioturno orainizio orapartenza begindienst startdienst begintijd starttijd",
    "shift_end": "schichtende arbeitsende dienstende endzeit finservice heurefin heureretour "
    "finturno turnofin finjornada horafin fimturno turnofim fimjornada horafim horariofim "
    "fineturno orafine orarientro eindedienst eindtijd",
    "shift": "schicht arbeitszeit horaires horairestravail turno jornada horario orario dienst werktijden",
    "capacity": "loadcapacity vehiclecapacity maxcapacity payload maxpayload "
    "kapazitat kapazitaet ladekapazitat nutzlast zuladung capacite chargeutile chargemax "
    "capacidad capacidadcarga cargamaxima capacidade capacidadecarga capacita portata capaciteit laadvermogen",
    "skills": "qualifikation qualifikationen fahigkeiten competence competences habilidad habilidades competencias "
    "competenze vaardigheden",
    "fixed_cost": "fixkosten coutfixe coutsfixes costefijo costofijo custofixo costofisso vastekosten",
    "max_stops": "maxstopps maxarrets maxparadas maxfermate",
    "max_driving": "maxfahrzeit maxlenkzeit conduitemax maxconduccion maxconducao maxguida maxrijtijd",
    "break": "pausendauer mittagspause dureepause descanso pausa almuerzo almoco pauze",
}
# These give way where a table has a usual title for the same meaning too.
FURTHER = {title for one in (OF_STOPS, OF_RULES, OF_EXTRAS, OF_VEHICLES) for title in " ".join(one.values()).split()}
# After a demand or a capacity, these words say what it counts.
UNITS_OF_LOAD = (
    "kg kgs t ton tons tonnes lb lbs l litres liters m3 cbm pallets paletten palettes pcs units weight volume"
)


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))


def with_further(usual: dict[str, str], further: dict[str, str]) -> dict[str, str]:
    return {name: f"{its} {further[name]}" if name in further else its for name, its in usual.items()}
